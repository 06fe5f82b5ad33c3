/**
 * Keys, certificates, signing, sealing, Merkle proofs and TLS, on Bouncy Castle. It knows nothing
 * of ledgers or markets. Only {@link eve.crypto.Identity} is for use outside EVE.
 */
@NullMarked
package eve.crypto;

import org.jspecify.annotations.NullMarked;
