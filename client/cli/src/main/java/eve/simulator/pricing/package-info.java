/**
 * Plays every party of a clearing in one process, honest or not. Internal; the services cannot
 * reach it.
 */
@NullMarked
package eve.simulator.pricing;

import org.jspecify.annotations.NullMarked;
