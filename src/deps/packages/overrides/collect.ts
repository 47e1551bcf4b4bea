import type { PackageManager } from '../managers/manager.ts';
import type { Project } from '../project/project.ts';
import { blocksOf, rulesOfBlock } from './blocks.ts';
import type { OverrideBlock, OverrideRule } from './rule.ts';

/** Every override that the project writes anywhere, with an obstacle on each that its manager does not take. */
export function collectRules({ manifests: [root, ...members] }: Project, manager: PackageManager): OverrideRule[] {
  const ignored = (block: OverrideBlock, reason: string): OverrideRule[] =>
    rulesOfBlock(block).map((rule) => ({
      ...rule,
      obstacle: { verdict: 'ignored', severity: 'warning', reason, mended: rule },
    }));
  const blocks = [...blocksOf(root), ...(manager.otherBlocks ?? [])];
  const reasons = new Map(blocks.map((block) => [block, manager.whyIgnored(block, blocks)]));
  return [
    ...manager.readRules(blocks.filter((block) => reasons.get(block) === undefined)),
    ...[...reasons].flatMap(([block, reason]) => (reason === undefined ? [] : ignored(block, reason))),
    ...members
      .flatMap(blocksOf)
      .flatMap((block) =>
        ignored(block, `${manager.label} reads overrides in the root only, and this is a workspace.`),
      ),
  ];
}
