/**
 * The {@code eve} command: one class per subcommand, and the wiring of each program. Its commands,
 * flags and JSON fields are public; its classes are not.
 */
@NullMarked
package eve.cli;

import org.jspecify.annotations.NullMarked;
