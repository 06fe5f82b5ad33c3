/**
 * The entry point of the {@code eve} command. Its commands, flags and JSON fields are public; its
 * classes are not.
 */
@NullMarked
package eve.cli;

import org.jspecify.annotations.NullMarked;
