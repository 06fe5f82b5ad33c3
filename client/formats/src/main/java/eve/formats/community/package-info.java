/**
 * A community's own files: its terms, its members, its supplier's prices and its meter operator's
 * readings. Nothing here needs a network or a key.
 */
@NullMarked
package eve.formats.community;

import org.jspecify.annotations.NullMarked;
