/** Who is a member, what the admins vote on, and sanctions. Internal. */
@NullMarked
package eve.contracts.governance;

import org.jspecify.annotations.NullMarked;
