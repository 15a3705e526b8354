import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decodePng, encodePng } from '../../../../../host/files/pictures/png.ts';
import { testCard } from '../../../../../sdk/index.ts';
import { greyOf, psnrDb, readPicture } from '../../../../sdk/picture/measures.ts';
import { openPage, PATIENTLY } from '../../../../support/console.ts';
import { corpusPath } from '../../../../support/corpus.ts';
import { needCorpus, needPeer } from '../../../../support/needs.ts';
import { wavBytes } from '../../../../support/recordings.ts';
import { scratchFolder } from '../../../../support/scratch.ts';
import { tones } from '../../../../support/tones.ts';
import { startShack } from '../shack.ts';

function partOf({ width, height, channels, pixels }, ...shares) {
  const [left, top, across, down] = shares.map((share, at) => Math.round(share * (at % 2 ? height : width)));
  const rows = Array.from({ length: down }, (_, y) =>
    pixels.subarray(channels * ((top + y) * width + left)).slice(0, channels * across),
  );
  return { width: across, height: down, channels, pixels: Uint8Array.from(Buffer.concat(rows)) };
}

function correlation(...pictures) {
  const [a, b] = pictures.map((picture) => {
    const { values } = greyOf(picture, 64, 48);
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    return values.map((value) => value - mean);
  });
  const dot = (x, y) => x.reduce((sum, value, at) => sum + value * y[at], 0);
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

const buttonsOf = (page) => (name) => page.getByRole('button', { name, exact: true });
const onEasel = async (page) =>
  decodePng(
    Buffer.from((await page.locator('.easel canvas').evaluate((canvas) => canvas.toDataURL())).split(',')[1], 'base64'),
  );

async function preview({ origin }, ready) {
  const response = await fetch(`${origin}/api/studio/preview`, { method: 'POST', body: JSON.stringify(ready) });
  return decodePng(Buffer.from(await response.arrayBuffer()));
}

test('two clicks answer a received picture, with its call sign and itself as an inset, under our FSK ID', async (context) => {
  needCorpus(context);
  needPeer(context, 'chromium');
  const source = join(scratchFolder(), 'tone.wav');
  writeFileSync(source, wavBytes(tones('audio', 8000, 30, [1000, 0.1])));
  const shack = await startShack([source, '--tx', 'fastLoopback=on']);
  const { api, run } = shack;
  await api('POST', 'recordings?name=air.wav', readFileSync(corpusPath('sstv/r36-dl1ri.wav')));
  await api('POST', 'decodes', { recording: 'air.wav', plugins: [{ plugin: 'sstv' }] });
  const page = await openPage(`${shack.url}#studio`);
  const button = buttonsOf(page);
  await page.getByLabel('Output').selectOption('loopback');
  await page.getByLabel('Your call sign').fill('n0call');
  await button('Arm').click();
  await button('Disarm').waitFor();
  await button('Reply to DL1RI').waitFor();
  await api('PATCH', 'studio/partner', { call: 'G4ABC', name: 'Ann' });
  await expect.poll(() => page.getByLabel('Name').inputValue()).toBe('Ann');
  const questions = [];
  page.on('dialog', (dialog) => (questions.push(dialog.message()) > 1 ? dialog.accept() : dialog.dismiss()));
  await button('Reply to DL1RI').click();
  await expect.poll(() => questions).toEqual([expect.stringMatching(/G4ABC is not logged/)]);
  expect((await api('GET', 'studio')).body.partner.name).toBe('Ann');
  await page.getByRole('link', { name: 'Gallery' }).click();

  await button('Reply').click();
  await page.getByText('Log G4ABC?').waitFor();
  expect((await api('GET', 'studio')).body.offers).toMatchObject([{ call: 'G4ABC', name: 'Ann' }]);
  await button('Transmit').click();

  const eventOf = (type) => run.until(() => run.events.find((event) => event.type === type));
  const [{ path, mode }, signature] = await Promise.all(['picture', 'message'].map(eventOf));
  expect([mode, signature.text]).toEqual(['Robot 36', 'N0CALL']);
  const decoded = readPicture(path);
  const [original] = (await api('GET', 'log?type=picture&source=air.wav')).body;
  const received = decodePng(
    Buffer.from(await (await fetch(`${shack.origin}/api/log/${original.id}/file`)).arrayBuffer()),
  );
  const inset = correlation(partOf(decoded, 0.57, 0.35, 0.4, 0.4), received);
  const seenDb = psnrDb(await onEasel(page), decoded);
  // The call is read by finding which of several, drawn in the template's place, fits best.
  const [layer] = (await api('GET', 'studio/library')).body.templates[1].layers.filter(({ text }) => text === '{call}');
  const fits = {};
  for (const text of ['DL1RI', 'DL1RL', 'DL7RI', 'OL1RI', 'N0CALL', '{ call }', '']) {
    const drawn = await preview(shack, { plugin: 'sstv', format: mode, scene: { layers: [{ ...layer, text }] } });
    fits[text] = correlation(...[decoded, drawn].map((picture) => partOf(picture, 0, 0.09, 0.7, 0.24)));
  }
  if (process.env.SKYWAVE_FIGURES) console.log({ inset, seenDb, fits });
  expect(inset).toBeGreaterThan(0.9);
  expect(seenDb).toBeGreaterThan(18);
  const { DL1RI, ...others } = fits;
  expect(DL1RI).toBeGreaterThan(Math.max(0.95, ...Object.values(others)));

  await page.getByText('SSTV: Robot 36: sent').waitFor();
  await page.getByLabel('Name').fill('Zoë <b>');
  await button('Log the contact').click();
  await button('Contacts').click();
  const row = page.getByRole('row', { name: /DL1RI Zoë <b> SSTV 595/ });
  await expect
    .poll(() => row.locator('img').evaluateAll((images) => images.map((image) => image.naturalWidth)), PATIENTLY)
    .toEqual([320, 320]);
  const adx = (await api('GET', 'studio/contacts/export?format=adx')).body;
  expect(
    await page.evaluate(
      (xml) => new DOMParser().parseFromString(xml, 'text/xml').querySelector('NAME_INTL').textContent,
      adx,
    ),
  ).toBe('Zoë <b>');
});

test('the editor takes pictures, moves layers, paints and undoes, and the keyboard types ahead', async (context) => {
  needPeer(context, 'chromium');
  const shack = await startShack(['loopback', '--call', 'N0CALL', '--tx', 'output=file']);
  const page = await openPage(`${shack.url}#studio`);
  const button = buttonsOf(page);
  const colourAt = async (x, y) => [...partOf(await onEasel(page), x, y, 0.003, 0.003).pixels];
  const untilColour = (x, y, colour) => expect.poll(() => colourAt(x, y), PATIENTLY).toEqual(colour);
  async function drag(...shares) {
    const { x, y, width, height } = await page.locator('.easel').boundingBox();
    await page.mouse.move(x + shares[0] * width, y + shares[1] * height);
    await page.mouse.down();
    await page.mouse.move(x + shares[2] * width, y + shares[3] * height, { steps: 3 });
    await page.mouse.up();
  }

  // A paste is taken only once the editor has drawn its first picture.
  await expect.poll(async () => Math.max(...(await colourAt(0.5, 0.5))), PATIENTLY).toBeGreaterThan(0);
  await page.evaluate(() => {
    const canvas = Object.assign(document.createElement('canvas'), { width: 64, height: 48 });
    const fill = (fillStyle) => Object.assign(canvas.getContext('2d'), { fillStyle }).fillRect(0, 0, 64, 48);
    fill('#00f');
    canvas.toBlob((blob) => {
      const clipboardData = new DataTransfer();
      clipboardData.items.add(new File([blob], 'copied.png', { type: 'image/png' }));
      dispatchEvent(new ClipboardEvent('paste', { clipboardData }));
    });
    // In the webcam's place.
    navigator.mediaDevices.getUserMedia = async () => setInterval(fill, 50, '#0f0') && canvas.captureStream();
  });
  await untilColour(0.5, 0.5, [0, 0, 255]);
  await button('Picture…').click();
  await button('Webcam').click();
  await page.waitForFunction(() => document.querySelector('video')?.currentTime > 0.1);
  await button('Take the picture').click();
  await untilColour(0.5, 0.5, [0, 255, 0]);
  await button('Picture…').click();
  await page
    .locator('dialog [type=file]')
    .setInputFiles({ name: 'wide.png', mimeType: 'image/png', buffer: Buffer.from(encodePng(testCard(800, 320))) });
  // Of its eight bars, the crop holds the middle four until it is dragged.
  await untilColour(0.1, 0.05, [0, 255, 255]);
  await drag(0.2, 0.6, 0.9, 0.6);
  await untilColour(0.1, 0.05, [255, 255, 255]);

  await button('+ Header bar').click();
  await page.getByLabel('Plain ground').check();
  await drag(0.9, 0.03, 0.9, 0.53);
  await untilColour(0.9, 0.53, [0x10, 0x20, 0x60]);
  await button('Paint').click();
  await drag(0.3, 0.8, 0.7, 0.8);
  await untilColour(0.5, 0.8, [0xff, 0x30, 0x30]);
  await page.keyboard.press('Control+z');
  await button('Undo').click();
  await untilColour(0.9, 0.03, [0x10, 0x20, 0x60]);
  expect(await colourAt(0.5, 0.8)).not.toEqual([0xff, 0x30, 0x30]);
  await button('Redo').click();
  await button('+ Text').click();
  await page.getByLabel('Its text').fill('Grüße de {MYCALL}');
  await page.getByRole('slider', { name: 'Saturation' }).fill('-1');
  await expect.poll(async () => new Set(await colourAt(0.3, 0.05)).size, PATIENTLY).toBe(1);

  page.once('dialog', (dialog) => dialog.accept('Mine/<1>'));
  await button('Save as…').click();
  await button('Mine/<1>').waitFor();
  await button('To the tray').click();
  await button('Send').waitFor();
  const [{ id, beacon, ...ready }] = (await shack.api('GET', 'studio/library')).body.tray;
  expect(ready.scene.layers.map(({ kind }) => kind)).toEqual(['bar', 'text']);
  expect(psnrDb(await onEasel(page), await preview(shack, ready))).toBeGreaterThan(22);
  expect(await preview(shack, { ...ready, plugin: 'wefax', format: 'IOC 288' })).toMatchObject({
    width: 904,
    height: 362,
  });

  await button('Text').click();
  await page.getByLabel('Plugin').selectOption('cw');
  await button('Answer').click();
  await page.getByText("fill in the other station's call sign first").waitFor();
  await button('CQ').click();
  const box = page.getByLabel('Text to send');
  await expect.poll(() => box.inputValue()).toBe('CQ CQ CQ DE N0CALL N0CALL N0CALL K\n');
  await button('Type live').click();
  await button('Over').waitFor();
  await box.pressSequentially('PSE KN');
  await expect.poll(() => page.getByLabel('Being sent').textContent(), PATIENTLY).toMatch(/K\nPSE $/);
  expect(await box.inputValue()).toBe('KN');
  await button('Stop').click();
  await expect.poll(() => box.inputValue(), PATIENTLY).toMatch(/N0CALL K\nPSE KN$/);
});
