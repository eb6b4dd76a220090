/** An element's children by tag. A list repeats the tag, and undefined leaves it out. */
export interface Xml {
  readonly [tag: string]: Content | readonly Content[] | undefined;
}

type Content = string | number | boolean | Xml;

export interface MetadataFile {
  /** Folders and then the file's name, which may hold any character. */
  readonly path: readonly string[];
  readonly root: string;
  readonly content: Xml;
}

const NAMESPACE = 'http://soap.sforce.com/2006/04/metadata';
const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

export function printXml({ root, content }: MetadataFile): string {
  const body = printChildren(content, '    ');
  // XML 1.0 has no way to write most control characters.
  const version = /&#(?:[1-8]|1[124-9]|2\d|3[01]);/.test(body) ? '1.1' : '1.0';
  return `<?xml version="${version}" encoding="UTF-8"?>\n<${root} xmlns="${NAMESPACE}">\n${body}</${root}>\n`;
}

function printChildren(children: Xml, indent: string): string {
  const print = (tag: string, content: Content): string => {
    const inner =
      typeof content === 'object'
        ? `\n${printChildren(content, `${indent}    `)}${indent}`
        : escapeText(content);
    return `${indent}<${tag}>${inner}</${tag}>\n`;
  };
  return Object.entries(children)
    .flatMap(([tag, content = []]) => [content].flat().map((each) => print(tag, each)))
    .join('');
}

function escapeText(text: string | number | boolean): string {
  return String(text).replace(
    /[&<>\p{Control}\u2028]/gu,
    (character) => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`,
  );
}
