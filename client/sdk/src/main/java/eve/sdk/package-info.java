/**
 * What a device or an integrator embeds. {@code EveClient} connects; the classes named after roles
 * make its typed calls. It believes no single replica.
 */
@NullMarked
package eve.sdk;

import org.jspecify.annotations.NullMarked;
