/** The Measurement contract: the readings of meters and sensors. Internal. */
@NullMarked
package eve.contracts.measurement;

import org.jspecify.annotations.NullMarked;
