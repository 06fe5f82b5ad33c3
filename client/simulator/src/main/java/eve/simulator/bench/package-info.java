/**
 * The benchmarks. Each takes its baseline in the same run, since machines and their moods differ.
 */
@NullMarked
package eve.simulator.bench;

import org.jspecify.annotations.NullMarked;
