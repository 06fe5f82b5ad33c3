/**
 * The web page and the report. It reads through the SDK as an ordinary member, and submits nothing.
 * Internal.
 */
@NullMarked
package eve.web.dashboard;

import org.jspecify.annotations.NullMarked;
