/**
 * The contract's side of meter verification, and the public model of a zone that both sides share.
 * Internal; pure functions that never see a prosumer's readings.
 */
@NullMarked
package eve.verification;

import org.jspecify.annotations.NullMarked;
