package io.cistern.spring;

import io.cistern.Pool;
import io.cistern.spring.internal.CacheRegistry;
import java.io.IOException;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.EndpointWebExtension;

/**
 * Serves the pool's page at {@code cistern/page}. As a part of that endpoint, it is exposed with
 * it.
 */
@EndpointWebExtension(endpoint = CisternEndpoint.class)
final class CisternPage {
  private final CacheRegistry registry;

  CisternPage(CacheRegistry registry) {
    this.registry = registry;
  }

  @ReadOperation(produces = "text/html")
  public WebEndpointResponse<String> page(@Selector String view) throws IOException {
    if (!view.equals("page")) {
      return new WebEndpointResponse<>(WebEndpointResponse.STATUS_NOT_FOUND);
    }
    Pool pool = registry.pool().orElse(null);
    if (pool == null) {
      return new WebEndpointResponse<>(CisternEndpoint.UNOPENED);
    }
    var page = new StringBuilder();
    pool.writeReport(page);
    return new WebEndpointResponse<>(page.toString());
  }
}
