package io.cistern.internal.jcache.store;

import io.cistern.internal.codec.heap.GraphInspector;

/**
 * What decides which of a cache's values may be handed to several callers.
 *
 * @param sharesMutableValues whether the application has promised not to change what it is given
 */
public record HotRules(GraphInspector inspector, boolean sharesMutableValues) {}
