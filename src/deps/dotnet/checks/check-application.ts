import { advice } from '../../../findings/advice.ts';
import { sortFindings } from '../../../findings/severity.ts';
import { bindApplication, type HostBinds } from '../binder.ts';
import type { Application } from '../deployment.ts';
import type { AuditedRedirect, DotnetFinding } from '../findings.ts';
import { failureFindings } from './failures.ts';
import { auditRedirects, redirectFindings } from './redirects.ts';

export interface Examination {
  bound: HostBinds[];
  redirects: AuditedRedirect[];
  findings: DotnetFinding[];
}

function unreadable({ files }: Application): DotnetFinding[] {
  return [...files.values()].flatMap(({ file, content }): DotnetFinding[] =>
    content.kind === 'corrupt'
      ? [
          {
            code: 'assembly-unreadable',
            severity: 'warning',
            subject: file,
            message: `${file} is corrupt: ${content.reason}.`,
            details: [],
            location: { file },
            evidence: { file, reason: content.reason },
            fixes: [advice('Build or copy it again.')],
          },
        ]
      : [],
  );
}

export function examine(application: Application): Examination {
  const bound = bindApplication(application);
  const redirects = auditRedirects(application, bound);
  const sorted = sortFindings([
    ...failureFindings(application, bound, redirects),
    ...redirectFindings(redirects),
    ...unreadable(application),
  ]);
  // A wrong file in the folder is surer than an absent one, which the GAC may supply.
  const rank = ({ severity, code }: DotnetFinding): number =>
    ['error', 'warning', 'info'].indexOf(severity) * 2 + Number(code === 'assembly-missing');
  return { bound, redirects, findings: sorted.sort((a, b) => rank(a) - rank(b)) };
}

/** Pure, so that a fix can be checked by swapping a host's config and calling it again. */
export function checkApplication(application: Application): DotnetFinding[] {
  return examine(application).findings;
}
