/**
 * Readers and writers of the files that users bring: markets, MATPOWER cases, zones and readings.
 * Internal; every refusal names the file, the place and the cause.
 */
@NullMarked
package eve.cli.files;

import org.jspecify.annotations.NullMarked;
