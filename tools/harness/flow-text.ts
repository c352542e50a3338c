/** A file without what differs each time that it is made: its id, its time, and so its checksum. */
export function withoutStamps(file: string | Buffer): string {
  const text = file.toString('latin1');
  const [headerEnd, trailerStart] = [text.indexOf('\n'), text.lastIndexOf('\nZPT|')];
  const header = text.slice(0, headerEnd).replace(/^ZHD\|\d{10}\|(.*)\|\d{14}\|/, 'ZHD||$1||');
  return header + text.slice(headerEnd, trailerStart) + text.slice(trailerStart).replace(/\|\d+\n$/, '|\n');
}
