export interface Tree {
  readonly text: string;
  readonly branches?: readonly Tree[];
}

export function formatTree(tree: Tree): string {
  return linesOf(tree).join('\n');
}

function linesOf({ text, branches = [] }: Tree): string[] {
  const below = branches.flatMap((branch, index) => {
    const [first, later] = index === branches.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    return linesOf(branch).map((line, number) => (number === 0 ? first : later) + line);
  });
  // A name with a line break in it must not pass for a branch.
  return [text.replace(/\s*\n\s*/g, ' '), ...below];
}
