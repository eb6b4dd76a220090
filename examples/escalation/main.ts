// Managed sharing: while a case is escalated, the company's experts can edit it.
import { createRowcause, type RecordInput } from 'rowcause';

const ESCALATION = 'Case.Expert_Escalation__c';

const rowcause = await createRowcause({
  recalculations: {
    // Who should have these cases. Both the hook and the job ask this one function.
    async [ESCALATION]({ records, system }) {
      const experts = await system.all('User', { fields: ['Id'], where: { Title: { like: '%Expert' } } });
      return records
        .filter(({ Status }) => Status === 'Escalated')
        .flatMap(({ Id }) =>
          experts.map((expert) => ({ recordId: Id, userOrGroupId: expert.Id, level: 'Edit' })),
        );
    },
  },
  hooks: {
    async Case({ changes, shares }) {
      const moved = changes.filter(({ before, after }) => before?.Status !== after?.Status);
      await shares(ESCALATION).recalculate(moved.map(({ id }) => id));
    },
  },
});

const CONVEYOR_STOPS = '500000000000005';

try {
  const [diego, yara] = [await rowcause.as('diego@example.com'), await rowcause.as('yara@example.com')];
  const report = async (when: string) => {
    const [access] = await yara.access([CONVEYOR_STOPS]);
    console.log(`${when}, Yara has: ${access?.MaxAccessLevel}`);
  };
  const edit = async (values: RecordInput) => {
    const [result] = await diego.update('Case', [{ Id: CONVEYOR_STOPS, ...values }]);
    if (!result?.success) throw new Error(result?.errors[0]?.message);
  };

  await report('At first');
  await edit({ Status: 'Escalated' });
  await report('Once Diego escalates the case');
  await edit({ Status: 'Working' });
  await report('Once he takes it back');

  // For what no hook saw: cases that were loaded, or a new expert.
  const { added, removed } = await rowcause.recalculate(ESCALATION);
  console.log(`Recalculated all cases: ${added} added, ${removed} removed`);
} finally {
  await rowcause.close();
}
