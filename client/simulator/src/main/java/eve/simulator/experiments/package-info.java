/**
 * Repeats the measurements that the docs report. Internal; seeded, so the figures do not depend on
 * the machine.
 */
@NullMarked
package eve.simulator.experiments;

import org.jspecify.annotations.NullMarked;
