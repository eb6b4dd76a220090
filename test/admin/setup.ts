import { onTestFinished } from 'vitest';
import { createDatabase } from '../support/database.ts';
import { TestOrg } from '../support/org.ts';

/** An org with no worker, so that a job waits until the test calls `settle`. */
export async function createSetup(description = {}, settings = {}) {
  const org = await TestOrg.open(await createDatabase(), settings);
  onTestFinished(() => org.close());
  await org.add(description);
  const { admin } = org;

  const audit = async (where = '') => {
    const fields = 'actor action kind name before after';
    const { auditTrail } = await admin.data(
      `{ auditTrail(first: 2000, where: { ${where} }) { nodes { ${fields} } } }`,
    );
    return auditTrail.nodes;
  };

  /** What one mutation, run by `admin`, returns. */
  const run = async (mutation: string) => {
    const { result } = await admin.data(`mutation { result: ${mutation} }`);
    org.names.org = await org.engine.currentOrg();
    return result;
  };

  /** Why a mutation is refused, as `CODE message`. It throws if the org changed all the same. */
  const refusal = async (mutation: string) => {
    const state = async () => `${(await org.engine.currentOrg()).version} ${(await audit()).length}`;
    const before = await state();
    const { errors } = await admin.query(`mutation { ${mutation} }`);
    if (errors && (await state()) !== before) throw new Error(`refused, but the org changed: ${mutation}`);
    return errors ? `${errors[0].extensions?.code} ${errors[0].message}` : 'accepted';
  };

  return { org, run, refusal, audit };
}
