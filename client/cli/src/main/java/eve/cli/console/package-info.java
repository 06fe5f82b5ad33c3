/**
 * What all commands share: their output, their log, and the options that name a member. Internal.
 */
@NullMarked
package eve.cli.console;

import org.jspecify.annotations.NullMarked;
