/** A module's exports as text, with every type that they lead to, and without comments or private members. */
import ts from 'typescript';
import { ROOT } from '../support/cli.ts';

const printer = ts.createPrinter({ removeComments: true });
const isPrivate = (member) => ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private;

function publicPart(node) {
  if (!ts.isClassDeclaration(node)) return node;
  const members = node.members.filter((member) => !isPrivate(member));
  return ts.factory.updateClassDeclaration(
    node,
    node.modifiers,
    node.name,
    node.typeParameters,
    node.heritageClauses,
    members,
  );
}

export function declarationsOf(files: string[]) {
  const options = { module: ts.ModuleKind.NodeNext, allowImportingTsExtensions: true, noLib: true, types: [] };
  const program = ts.createProgram(
    files.map((file) => ROOT + file),
    options,
  );
  const checker = program.getTypeChecker();
  const exportsOf = (file) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(ROOT + file)));
  const deprecated = new Set(exportsOf('dist/types/sdk/deprecated.d.ts').map(({ name }) => name));
  const texts = new Map();
  const visit = (node) => {
    if (ts.isIdentifier(node)) follow(checker.getSymbolAtLocation(node));
    else ts.forEachChild(node, visit);
  };
  function follow(symbol) {
    const target = symbol?.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const node of target?.declarations ?? []) {
      const file = node.getSourceFile();
      const isTopLevel = (ts.isVariableDeclaration(node) ? node.parent.parent : node).parent === file;
      // A deprecated alias is listed in full under its own name.
      const name = deprecated.has(symbol.name) ? symbol.name : target.name;
      const key = `${name} ${file.fileName}:${node.pos}`;
      if (!isTopLevel || texts.has(key) || file.fileName.includes('/node_modules/')) continue;
      const shown = publicPart(node);
      const text = printer.printNode(ts.EmitHint.Unspecified, shown, file).replace(/^(export )?(declare )?/, '');
      texts.set(key, [
        name,
        text
          .replace(target.name, name)
          .replaceAll('    ', '  ')
          .replace(/import\("[^"]*"\)\./g, ''),
      ]);
      ts.forEachChild(shown, visit);
    }
  }
  const lists = files.map((file) => {
    const all = exportsOf(file);
    all.forEach(follow);
    return all.map(({ name }) => name).sort();
  });
  const sorted = [...texts.values()].sort(([a], [b]) => a.localeCompare(b, 'en'));
  const heading = lists.map((names) => names.map((name) => `export ${name}\n`).join('')).join('\n');
  const names = lists.flat().filter((name) => !deprecated.has(name));
  return { names, text: `${heading}\n${sorted.map(([, text]) => text).join('\n')}\n` };
}
