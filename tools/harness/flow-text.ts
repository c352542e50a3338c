/** A file without what differs each time that it is made: its id, its time, and so its checksum. */
export function withoutStamps(file: string | Buffer): string {
  const text = file.toString('latin1');
  const [headerEnd, trailerStart] = [text.indexOf('\n'), text.lastIndexOf('\nZPT|')];
  const header = text.slice(0, headerEnd).replace(/^ZHD\|\d{10}\|(.*)\|\d{14}\|/, 'ZHD||$1||');
  return header + text.slice(headerEnd, trailerStart) + text.slice(trailerStart).replace(/\|\d+\n$/, '|\n');
}

/** A file or its name as another run would have it. The number is only in the first few records. */
export function renumbered(text: string, from: number, to: number): string {
  const headEnd = text.indexOf('\n', 400) + 1 || text.length;
  return (
    text.slice(0, headEnd).replace(new RegExp(`(?<=[_| ])${from}(?=[_|. \n])`, 'g'), String(to)) + text.slice(headEnd)
  );
}
