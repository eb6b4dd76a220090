import { type FileHandle, mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Batches that wait on disk for a later pass, so that memory does not grow with the file. */
export class Spool<Item> {
  #file: { folder: string; handle: FileHandle } | undefined;

  async add(batch: readonly Item[]): Promise<void> {
    if (batch.length === 0) return;
    if (!this.#file) {
      const folder = await mkdtemp(join(tmpdir(), 'rowcause-load-'));
      this.#file = { folder, handle: await open(join(folder, 'waiting.jsonl'), 'w+') };
    }
    await this.#file.handle.appendFile(`${JSON.stringify(batch)}\n`);
  }

  async *batches(): AsyncGenerator<Item[]> {
    const stream = this.#file?.handle.createReadStream({ start: 0, encoding: 'utf8', autoClose: false });
    let rest = '';
    for await (const chunk of stream ?? []) {
      const lines = `${chunk}`.split('\n');
      lines[0] = rest + lines[0];
      rest = lines.pop() ?? '';
      for (const line of lines) yield JSON.parse(line);
    }
  }

  async discard(): Promise<void> {
    if (!this.#file) return;
    await this.#file.handle.close();
    await rm(this.#file.folder, { recursive: true });
  }
}
