package io.cistern.parity.harness;

import io.cistern.parity.shop.Products;
import jakarta.persistence.EntityManagerFactory;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.support.TransactionTemplate;

/** A running application, as a scenario sees it. Nothing here tells which side it is on. */
public record App(ApplicationContext context) {
  private static final HttpClient HTTP = HttpClient.newHttpClient();

  /** Returns what the code returned, or the simple name of the exception that it threw. */
  public static Object outcome(Callable<?> code) {
    try {
      return code.call();
    } catch (Exception e) {
      return e.getClass().getSimpleName();
    }
  }

  public <T> T bean(Class<T> type) {
    return context.getBean(type);
  }

  public Cache cache(String name) {
    return bean(CacheManager.class).getCache(name);
  }

  public Memo memo() {
    return bean(Memo.class);
  }

  public int runs() {
    return bean(Runs.class).count();
  }

  public Products products() {
    return bean(Products.class);
  }

  public JdbcTemplate sql() {
    return bean(JdbcTemplate.class);
  }

  public <T> T inTransaction(Supplier<T> work) {
    return bean(TransactionTemplate.class).execute(status -> work.get());
  }

  public HttpResponse<String> http(String method, String path)
      throws IOException, InterruptedException {
    String port = context.getEnvironment().getProperty("local.server.port");
    var request =
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
            .method(method, BodyPublishers.noBody());
    return HTTP.send(request.build(), BodyHandlers.ofString());
  }

  /** Empties the caches and restores the rows, so that scenarios can share an application. */
  public void reset() {
    bean(Runs.class).reset();
    for (CacheManager manager : context.getBeansOfType(CacheManager.class).values()) {
      manager.getCacheNames().forEach(name -> manager.getCache(name).clear());
    }
    context.getBeanProvider(EntityManagerFactory.class).ifAvailable(this::restoreRows);
  }

  private void restoreRows(EntityManagerFactory factory) {
    sql()
        .batchUpdate(
            "delete from product_tags",
            "delete from product",
            "delete from maker",
            "insert into maker (id, name) values (1, 'Acme')",
            "insert into product (id, name, price, maker_id)"
                + " values (1, 'tea', 10, 1), (2, 'jam', 20, 1), (3, 'oil', 30, 1)",
            "insert into product_tags (product_id, tags) values (1, 'green')");
    factory.getCache().evictAll();
  }
}
