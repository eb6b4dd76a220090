import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { expect, onTestFinished } from 'vitest';
import type { EngineSettings } from '../../src/model/settings.ts';
import type { TestOrg } from './org.ts';

/** A second gateway of an org, whose statements pass through a relay that the test controls. */
export async function relayedGateway(org: TestOrg, settings: Partial<EngineSettings> = {}) {
  const [database, url] = [new URL(org.url), new URL(org.url)];
  const relay = new Relay();
  const server = createServer({ noDelay: true }, (client) =>
    relay.join(
      client,
      connect({ host: database.hostname, port: Number(database.port || 5432), noDelay: true }),
    ),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    relay.release();
    server.close();
  });
  url.host = `127.0.0.1:${server.address().port}`;
  return { gateway: await org.gateway({ poolSize: 4, ...settings }, url.href), relay };
}

/**
 * Sits on the wire between a gateway and PostgreSQL, to count statements and to stop one in mid-flight. It knows
 * only the protocol, so a test that uses it does not depend on how the gateway is written.
 */
export class Relay {
  dropsNotifications = false;
  #statements: string[] = [];
  #trap: { index: number; side: 'request' | 'reply'; sprung: () => void } | undefined;
  #held: Lane | undefined;
  readonly #inTransaction = new Set<Socket>();

  /** The statements that are sent while `work` runs. */
  async statementsOf(work: () => Promise<unknown>) {
    // A snapshot is closed after its result is given, and that is earlier work's statement.
    await expect.poll(() => this.#inTransaction.size, { timeout: 30_000, interval: 1 }).toBe(0);
    const start = this.#statements.length;
    await work();
    return this.#statements.slice(start);
  }

  /** Lets `passing` statements through and keeps the next from the server. Resolves when it has it. */
  holdRequest(passing = 0) {
    return this.#hold('request', passing);
  }

  /** Keeps the answer to the next statement from the gateway. Resolves when the server has given it. */
  holdReply() {
    return this.#hold('reply', 0);
  }

  release() {
    this.#held?.open();
    this.#held = this.#trap = undefined;
  }

  join(client: Socket, server: Socket) {
    const lanes = { request: new Lane(client, server), reply: new Lane(server, client) };
    const prepared = new Map<string, string>();
    onMessage(client, 'after a startup packet', (message) => {
      const [first, second] = message.toString('utf8', 5).split('\0', 2);
      const type = String.fromCharCode(message[0]);
      if (type === 'P') prepared.set(first, second);
      if (type === 'B' || type === 'Q') {
        const index = this.#statements.push(type === 'B' ? prepared.get(second) : first) - 1;
        if (index === this.#trap?.index) this.#held = lanes[this.#trap.side].close(this.#trap.sprung);
      }
      lanes.request.send(message);
    });
    onMessage(server, 'from the start', (message) => {
      const [type, status] = [message[0], message[5]].map((byte) => String.fromCharCode(byte));
      if (type === 'Z') this.#inTransaction[status === 'I' ? 'delete' : 'add'](server);
      if (!(this.dropsNotifications && type === 'A')) lanes.reply.send(message);
    });
  }

  #hold(side: 'request' | 'reply', passing: number) {
    return new Promise<void>((sprung) => {
      this.#trap = { index: this.#statements.length + passing, side, sprung };
    });
  }
}

/** One direction of a connection. While it is closed, its messages wait. */
class Lane {
  readonly #to: Socket;
  #waiting: Buffer[] | undefined;
  #onWaiting: (() => void) | undefined;

  constructor(from: Socket, to: Socket) {
    this.#to = to;
    from.on('error', () => to.destroy()).on('close', () => to.end());
  }

  send(message: Buffer) {
    if (!this.#waiting) return void this.#to.write(message);
    this.#waiting.push(message);
    this.#onWaiting?.();
  }

  close(onWaiting: () => void) {
    [this.#waiting, this.#onWaiting] = [[], onWaiting];
    return this;
  }

  open() {
    this.#to.write(Buffer.concat(this.#waiting ?? []));
    this.#waiting = undefined;
  }
}

/** A message is a type byte, its length and a body. A client's first has no type. */
function onMessage(
  socket: Socket,
  typed: 'from the start' | 'after a startup packet',
  take: (message: Buffer) => void,
) {
  let [unread, typeBytes] = [Buffer.alloc(0), typed === 'from the start' ? 1 : 0];
  socket.on('data', (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    while (unread.length >= 5) {
      const size = typeBytes + unread.readInt32BE(typeBytes);
      if (unread.length < size) return;
      take(unread.subarray(0, size));
      [unread, typeBytes] = [unread.subarray(size), 1];
    }
  });
}
