/** Quotes one argument for a POSIX shell. Plain words stay as they are, which also suits cmd.exe and PowerShell. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
