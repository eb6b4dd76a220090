import { quote, RowcauseError } from '../model/errors.ts';
import { findUser } from '../model/org.ts';
import { withSecret } from '../server/environment.ts';
import { signToken } from '../server/tokens.ts';
import { printResult } from './output.ts';
import { type CommonOptions, withRuntime } from './runtime.ts';

interface Options extends CommonOptions {
  /** In seconds. */
  readonly expiresIn?: number;
}

export function run(name: string, options: Options): Promise<void> {
  return withRuntime(options, async ({ engine, settings }) => {
    const user = findUser(await engine.currentOrg(), name);
    if (!user) throw new RowcauseError('NOT_FOUND', `No user has the Username ${quote(name)}`);
    if (!user.active)
      throw new RowcauseError('BAD_USER_INPUT', `The user ${quote(user.username)} is inactive`);
    const token = await signToken(withSecret(settings, options.dataDir), user.username, options.expiresIn);
    printResult(options, { token }, token);
  });
}
