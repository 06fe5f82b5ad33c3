/**
 * Where clients connect: submissions and receipts on one event loop, queries and subscriptions on
 * another thread, and a share for each identity so that none can starve the rest. Internal.
 */
@NullMarked
package eve.replica.gateway;

import org.jspecify.annotations.NullMarked;
