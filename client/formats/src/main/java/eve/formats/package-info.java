/**
 * The text and JSON files that people bring or take. Internal; every refusal names the file, the
 * place and the cause.
 */
@NullMarked
package eve.formats;

import org.jspecify.annotations.NullMarked;
