export function table(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [headings, headings.map(() => '---'), ...rows].map(line).join('\n');
}

export const code = (text: string): string => `\`${text}\``;

export const page = (...blocks: string[]): string =>
  `<!-- Made by \`npm run docs\`. Change its source in tools/docs. -->\n\n${blocks.join('\n\n')}\n`;
