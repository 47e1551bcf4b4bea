import type { Requirement, RuleId } from '../findings.ts';
import { requirementsOf, ruleId } from '../requirement.ts';
import type { Judgement, OverrideVerdict } from './audit.ts';

export interface AuditedOverride extends RuleId {
  /** The package that it redirects. */
  name: string;
  verdict: OverrideVerdict;
  reason: string;
  /** The requirements that it changes, or was meant to. */
  requirements: Requirement[];
  shadowedBy?: RuleId;
}

export function auditedOverride({ rule, verdict, reason, edges, shadowedBy }: Judgement): AuditedOverride {
  const requirements = requirementsOf(edges);
  return {
    name: rule.name,
    ...ruleId(rule),
    verdict,
    reason,
    requirements,
    shadowedBy: shadowedBy && ruleId(shadowedBy),
  };
}
