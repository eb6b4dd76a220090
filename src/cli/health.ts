import { healthReport } from '../admin/health/report.ts';
import { count } from '../admin/words.ts';
import { adminSession } from '../records/session.ts';
import { formatTable, printResult } from './output.ts';
import { type CommonOptions, withRuntime } from './runtime.ts';
import { formatTree } from './tree.ts';

export function run(options: CommonOptions): Promise<void> {
  return withRuntime(options, async ({ engine }) => {
    const report = await healthReport(await adminSession(engine));
    const tables = report.shareTables.map(({ object, records, rows, growth, causes }) => [
      object,
      ...[records, rows, growth.rows].map(count),
      causes.map(({ cause, rows }) => `${cause} ${count(rows)}`).join(', '),
    ]);
    const rules = report.ruleCounts.map(({ object, rules, maxRules, criteriaRules, maxCriteriaRules }) => [
      object,
      `${rules} of ${maxRules}`,
      `${criteriaRules} of ${maxCriteriaRules}`,
    ]);
    const findings = report.findings.map(({ severity, message, advice }) =>
      formatTree({ text: `${severity}: ${message}`, branches: [{ text: advice }] }),
    );
    const sections = [
      tables.length > 0 &&
        formatTable([['object', 'records', 'share rows', 'new in 30 days', 'by cause'], ...tables]),
      rules.length > 0 && formatTable([['object', 'rules', 'with criteria'], ...rules]),
      findings.join('\n') || 'Nothing needs attention.',
    ];
    printResult(options, report, sections.filter(Boolean).join('\n\n'));
    if (report.findings.some(({ severity }) => severity === 'Critical')) process.exitCode = 1;
  });
}
