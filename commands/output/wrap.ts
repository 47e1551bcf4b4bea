/** Breaks prose at spaces. A word that is too long, such as a URL, stays whole so that it can be copied. */
export function wrap(text: string, columns: number, indent = '', hanging: string = indent): string {
  const lines: string[] = [];
  let line: string | undefined;
  for (const word of text.split(' ')) {
    if (line === undefined) line = indent + word;
    else if (line.length + 1 + word.length <= columns) line += ` ${word}`;
    else {
      lines.push(line);
      line = hanging + word;
    }
  }
  return [...lines, line].join('\n');
}
