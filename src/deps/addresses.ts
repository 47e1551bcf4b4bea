/** Masks the credentials and query values of every address in a text. */
export function maskAddresses(text: string): string {
  return text.replace(/\b[a-z][a-z+]*:\/\/[^\s"']+/g, (address) =>
    address.replace(/(:\/\/)(?!git@)[^/]+@/, '$1***@').replace(/([?&][^=&#]+=)[^&#]+/g, '$1***'),
  );
}
