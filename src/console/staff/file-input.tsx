import type { JSX } from 'preact';

interface Props {
  readonly label: string;
  readonly isFolder?: boolean;
  onChosen(files: readonly File[]): void;
}

export function FileInput({ label, isFolder, onChosen }: Props): JSX.Element {
  function take(input: HTMLInputElement): void {
    onChosen([...(input.files ?? [])]);
    // A browser reports no change when the same files are chosen again, though they may have been corrected.
    input.value = '';
  }
  return (
    <label class="file">
      {label}
      <input
        type="file"
        multiple
        {...(isFolder && { webkitdirectory: true })}
        onChange={(event) => take(event.currentTarget)}
      />
    </label>
  );
}
