import { SaxesParser } from 'saxes';
import { RowcauseError } from '../../model/errors.ts';
import type { Element } from './element.ts';

const MAX_DEPTH = 32;

/** A metadata file's root element. Refuses whatever is not plain, well-formed XML, with its line. */
export function parseXml(file: string, source: string): Element {
  const parser = new SaxesParser();
  const refuse = (message: string, line = parser.line): never => {
    throw new RowcauseError('INVALID_FILE', `${file} line ${line}: ${message}`);
  };
  const marker = source.split(/\r\n?|\n/).findIndex((line) => /^(<{7}|>{7})( |$)/.test(line));
  if (marker >= 0) refuse('it has a merge conflict marker; resolve the conflict', marker + 1);

  const open: (Element & { text: string; children: Element[] })[] = [];
  let root: Element | undefined;
  const addText = (text: string): void => {
    const element = open.at(-1);
    if (element) element.text += text;
  };
  parser.on('error', ({ message }) => refuse(`malformed XML: ${message.replace(/^\d+:\d+: |\.$/g, '')}`));
  parser.on('doctype', () => refuse('metadata cannot have a DOCTYPE or declare entities; remove it'));
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', ({ name }) => {
    if (open.length === MAX_DEPTH) refuse(`elements can be nested ${MAX_DEPTH} deep, no more`);
    open.push({ tag: name.replace(/^.*:/, ''), file, line: parser.line, text: '', children: [] });
  });
  parser.on('closetag', () => {
    const element = open.pop();
    if (!element) return;
    element.text = element.text.trim();
    open.at(-1)?.children.push(element);
    root = element;
  });
  // XML allows nothing before its declaration, but files that were edited by hand have blank lines there.
  parser.write(source.replace(/^(\s+)(<\?xml\s[^>]*>)/, '$2$1')).close();
  return root ?? refuse('it has no XML in it');
}

/** The encoding that a file declares, unless that is Unicode, which is better told from the bytes. */
export function declaredEncoding(bytes: Buffer): string | undefined {
  const head = bytes.toString('latin1', 0, 200);
  const declared = /^\s*<\?xml\s[^>]*encoding\s*=\s*["']([^"']+)["']/.exec(head)?.[1];
  return /^utf-?(8|16)/i.test(declared ?? '') ? undefined : declared;
}
