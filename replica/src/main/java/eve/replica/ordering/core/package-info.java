/**
 * BFT-SMaRt behind one interface, with all the reflection and shells that it takes. It is the only
 * code that imports the library, and it hands it nothing but bytes that were checked or made here.
 */
@NullMarked
package eve.replica.ordering.core;

import org.jspecify.annotations.NullMarked;
