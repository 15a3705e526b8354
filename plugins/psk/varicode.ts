/** Varicode: no word has two zeros in a row, so two zeros part the words. */

/** The word for each byte, in hexadecimal. It is sent from its highest one down. */
const TABLE = `
  2ab 2db 2ed 377 2eb 35f 2ef 2fd 2ff 0ef 01d 36f 2dd 01f 375 3ab
  2f7 2f5 3ad 3af 35b 36b 36d 357 37b 37d 3b7 355 35d 3bb 2fb 37f
  001 1ff 15f 1f5 1db 2d5 2bb 17f 0fb 0f7 16f 1df 075 035 057 1af
  0b7 0bd 0ed 0ff 177 15b 16b 1ad 1ab 1b7 0f5 1bd 1ed 055 1d7 2af
  2bd 07d 0eb 0ad 0b5 077 0db 0fd 155 07f 1fd 17d 0d7 0bb 0dd 0ab
  0d5 1dd 0af 06f 06d 157 1b5 15d 175 17b 2ad 1f7 1ef 1fb 2bf 16d
  2df 00b 05f 02f 02d 003 03d 05b 02b 00d 1eb 0bf 01b 03b 00f 007
  03f 1bf 015 017 005 037 07b 06b 0df 05d 1d5 2b7 1bb 2b5 2d7 3b5
  3bd 3bf 3d5 3d7 3db 3dd 3df 3eb 3ed 3ef 3f5 3f7 3fb 3fd 3ff 555
  557 55b 55d 55f 56b 56d 56f 575 577 57b 57d 57f 5ab 5ad 5af 5b5
  5b7 5bb 5bd 5bf 5d5 5d7 5db 5dd 5df 5eb 5ed 5ef 5f5 5f7 5fb 5fd
  5ff 6ab 6ad 6af 6b5 6b7 6bb 6bd 6bf 6d5 6d7 6db 6dd 6df 6eb 6ed
  6ef 6f5 6f7 6fb 6fd 6ff 755 757 75b 75d 75f 76b 76d 76f 775 777
  77b 77d 77f 7ab 7ad 7af 7b5 7b7 7bb 7bd 7bf 7d5 7d7 7db 7dd 7df
  7eb 7ed 7ef 7f5 7f7 7fb 7fd 7ff aab aad aaf ab5 ab7 abb abd abf
  ad5 ad7 adb add adf aeb aed aef af5 af7 afb afd aff b55 b57 b5b
`;

const WORDS = TABLE.trim()
  .split(/\s+/)
  .map((word) => Number.parseInt(word, 16));
const BYTES = new Map(WORDS.map((word, byte) => [word, byte]));

export const LONGEST_WORD_BITS = 12;

export const bitsOf = (byte: number): number[] => Array.from(`${WORDS[byte].toString(2)}00`, Number);

export const byteOf = (word: number): number | undefined => BYTES.get(word);
