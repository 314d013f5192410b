package io.cistern.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.jcache.CisternCachingProvider;
import java.io.InputStream;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.spi.CachingProvider;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.io.InputStreamResource;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.SliceImpl;
import org.springframework.data.domain.Sort;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.stereotype.Service;
import org.springframework.web.servlet.mvc.method.annotation.SseEmitter;
import reactor.core.publisher.Mono;

/** What Spring Data and Spring MVC pass and return is copied, and the application itself is not. */
class SpringTypesTest {
  private final CachingProvider provider = new CisternCachingProvider();
  private final Cache<Object, Object> cache =
      provider
          .getCacheManager(URI.create("cistern:spring-types"), null)
          .createCache("things", new MutableConfiguration<>());

  @AfterEach
  void closeManager() {
    provider.close();
  }

  static class Product implements Supplier<Object> {
    final Object name;

    Product(Object name) {
      this.name = name;
    }

    @Override
    public Object get() {
      return name;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Product product && name.equals(product.name);
    }

    @Override
    public int hashCode() {
      return name.hashCode();
    }
  }

  @SuppressWarnings("unchecked")
  private <T> T copy(T value) {
    cache.put("key", value);
    return (T) cache.get("key");
  }

  @Test
  void pagesAndSlicesAreCopied() {
    List<Product> content = List.of(new Product("tea"), new Product("milk"));
    Pageable request = PageRequest.of(1, 2, Sort.by("name").descending());

    for (Object value :
        List.of(
            Page.empty(),
            new PageImpl<>(content),
            new PageImpl<>(content.subList(0, 1), request, 9),
            new SliceImpl<>(content, request, true),
            request.getSort())) {
      assertThat(copy(value)).isEqualTo(value).isNotSameAs(value);
    }
  }

  @Test
  void constantsStayTheSameInstance() {
    assertThat(copy(Page.empty()).getPageable()).isSameAs(Pageable.unpaged());
    assertThat(copy(PageRequest.of(0, 5)).getSort()).isSameAs(Sort.unsorted());
  }

  @Test
  void aResponseKeepsItsStatusHeadersAndBody() {
    ResponseEntity<Product> response =
        ResponseEntity.status(HttpStatus.CREATED)
            .contentType(MediaType.APPLICATION_JSON)
            .header("X-Tag", "a", "b")
            .body(new Product("tea"));
    assertThat(response.getHeaders().getContentType()).isNotNull(); // Fills a cached field.

    ResponseEntity<Product> result = copy(response);

    assertThat(result).isEqualTo(response).isNotSameAs(response);
    assertThat(result.getHeaders().get("x-tag")).containsExactly("a", "b");
    assertThat(result.getHeaders().getContentType()).isEqualTo(MediaType.APPLICATION_JSON);
    assertThat(copy(ResponseEntity.notFound().build()))
        .isEqualTo(ResponseEntity.notFound().build());
    assertThat(copy(new ResponseEntity<>("text", HttpStatus.OK)).getBody()).isEqualTo("text");
  }

  @Test
  void theyServeAsKeysAloneAndTogether() {
    Supplier<List<Object>> keys =
        () ->
            List.of(
                Pageable.unpaged(),
                Pageable.unpaged(Sort.by("name")),
                PageRequest.of(0, 5),
                new SimpleKey("a", Pageable.unpaged()),
                new SimpleKey(new Product("tea"), new ArrayList<>(List.of(1, 2)).subList(0, 1)));
    keys.get().forEach(key -> cache.put(key, keys.get().indexOf(key)));

    assertThat(keys.get()).map(cache::get).containsExactly(0, 1, 2, 3, 4);
  }

  @Service
  static class Pricing {}

  private static Object proxy(boolean ofTheClass) {
    var factory = new ProxyFactory(new Product("target"));
    factory.setProxyTargetClass(ofTheClass);
    return factory.getProxy();
  }

  @Test
  void nothingThatLeadsIntoTheApplicationIsCopied() {
    for (Object part :
        List.of(
            new Pricing(),
            proxy(true),
            proxy(false),
            new GenericApplicationContext(),
            new DefaultListableBeanFactory(),
            new StandardEnvironment(),
            Mono.just(1),
            new SseEmitter(),
            ResponseEntity.ok(new InputStreamResource(InputStream.nullInputStream())))) {
      for (Object value : List.of(part, new Product(part))) {
        assertThatThrownBy(() -> cache.put("key", value), "%s", part.getClass())
            .isInstanceOf(CacheException.class)
            .hasMessageContaining("Cannot serialize");
      }
    }
  }
}
