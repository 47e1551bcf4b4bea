import { FLOOR, ours, type Suite } from '../suite.ts';

export const comparisons: Suite = () => {
  const help = ours(['--help'], { prints: /^Usage: devsonde/ });
  return [
    { title: '--help', programs: [help], runs: 41, targets: [{ measure: 'time', of: help, to: FLOOR, atMost: 1.5 }] },
  ];
};
