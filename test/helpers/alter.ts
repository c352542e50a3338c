import { brotliCompressSync, brotliDecompressSync } from 'node:zlib';

/** Changes the text of the last section of the first file whose name starts so, and leaves every digest as it was. */
export async function alterStoredFile(service, runNumber, prefix, change) {
  const [{ id, data }] = await service.sql(
    `SELECT sections.id, data FROM files JOIN sections USING (run_number)
     WHERE run_number = $1 AND starts_with(name, $2) AND sections.sha256 = section_digests[cardinality(section_digests)] ORDER BY name`,
    [runNumber, prefix],
  );
  await service.sql('UPDATE sections SET data = $2 WHERE id = $1', [
    id,
    brotliCompressSync(change(brotliDecompressSync(data).toString())),
  ]);
}
