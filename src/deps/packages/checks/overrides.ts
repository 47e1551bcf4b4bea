import { groupBy } from '../../group-by.ts';
import type { PackageFinding } from '../findings.ts';
import type { Edge, Graph } from '../graph.ts';
import { updateCommand } from '../project/manager.ts';
import { nameOf, requirementsOf, ruleId } from '../requirement.ts';

export function checkOverrides(graph: Graph, unapplied: readonly Edge[]): PackageFinding[] {
  return [...groupBy(unapplied, ({ rule }) => rule)].flatMap(([rule, edges]): PackageFinding[] => {
    if (!rule) return [];
    const requirements = requirementsOf(edges);
    const command = updateCommand(graph.project.manager, rule.name);
    return [
      {
        code: 'override-not-applied',
        severity: 'error',
        subject: rule.name,
        message: `The override asks for ${rule.name} ${requirements[0]?.effective}, but the lockfile does not follow it.`,
        details: requirements
          .slice(0, 5)
          .map(({ dependent, resolved }) => `${nameOf(dependent)} still gets ${resolved}`),
        location: rule.location,
        evidence: { rule: ruleId(rule), requirements },
        fixes: [{ summary: `Lock ${rule.name} again.`, risk: 'low', verified: false, command }],
      },
    ];
  });
}
