// C0 and C1 controls can drive a terminal; the bidirectional overrides and line separators can make it lie.
const CONTROLS = /[\u0000-\u001f\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

function escapeControl(character: string): string {
  const code = character.charCodeAt(0);
  if (character === '\n') return '\\n';
  if (character === '\r') return '\\r';
  if (character === '\t') return '\\t';
  return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
}

/** Makes outside text harmless on one line of a terminal: every control character becomes a visible escape. */
export function printable(text: string): string {
  return text.replace(CONTROLS, escapeControl);
}

/** Like `printable`, but keeps tabs and line breaks. CRLF becomes LF. */
export function printableBlock(text: string): string {
  return text
    .replaceAll('\r\n', '\n')
    .replace(CONTROLS, (character) =>
      character === '\n' || character === '\t' ? character : escapeControl(character),
    );
}
