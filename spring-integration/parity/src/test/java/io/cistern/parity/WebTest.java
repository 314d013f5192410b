package io.cistern.parity;

import static io.cistern.parity.Result.equal;
import static io.cistern.parity.Result.looks;
import static io.cistern.parity.Result.same;
import static io.cistern.parity.Shared.APP;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.cistern.parity.harness.Runs;
import java.math.BigDecimal;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.FileSystemResource;
import org.springframework.data.domain.Pageable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ProblemDetail;
import org.springframework.http.ResponseCookie;
import org.springframework.http.ResponseEntity;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.util.UriComponentsBuilder;

/** Controllers, and the types that Spring MVC has them return. */
class WebTest {
  @RestController
  static class Pages {
    private final Runs runs;

    Pages(Runs runs) {
      this.runs = runs;
    }

    @GetMapping("/customer")
    @Cacheable("pages")
    public ResponseEntity<Customer> customer(
        @RequestParam MultiValueMap<String, String> query, Locale locale, Pageable page) {
      return ResponseEntity.status(HttpStatus.ACCEPTED)
          .header("X-Run", runs.next("run"))
          .body(new Customer(query.getFirst("name")));
    }
  }

  @Test
  void aControllersResponseIsServedFromTheCache() {
    APP.agree(
        List.of("202 run#1 a", "202 run#1 a", "202 run#2 b"),
        app -> {
          List<String> seen = new ArrayList<>();
          for (String name : List.of("a", "a", "b")) {
            var response = app.http("GET", "/customer?sort=name&name=" + name);
            seen.add(
                String.join(
                    " ",
                    String.valueOf(response.statusCode()),
                    response.headers().firstValue("x-run").orElse("none"),
                    response.body().replaceAll(".*\"name\":\"(\\w)\".*", "$1")));
          }
          return seen;
        });
  }

  private static HttpHeaders headers() {
    var headers = new HttpHeaders();
    headers.setContentType(MediaType.APPLICATION_JSON);
    return headers;
  }

  private static ProblemDetail problem() {
    var problem = ProblemDetail.forStatusAndDetail(HttpStatus.NOT_FOUND, "No such tea");
    problem.setInstance(URI.create("/teas/1"));
    problem.setProperty("id", 1);
    return problem;
  }

  @TestFactory
  Stream<DynamicTest> responses() {
    return Stream.of(
        equal("an entity", () -> ResponseEntity.ok().eTag("\"1\"").body(new Customer("Ada"))),
        equal("an entity with no body", () -> ResponseEntity.notFound().build()),
        equal("an entity with a status of its own", () -> ResponseEntity.status(299).body("a")),
        equal("a problem", WebTest::problem),
        equal("a problem in an entity", () -> ResponseEntity.of(problem()).build()),
        equal("a cookie", () -> ResponseCookie.from("a", "b").build()),
        equal("a multi-value map", () -> new LinkedMultiValueMap<>(Map.of("a", List.of(1, 2)))),
        equal("a URI's parts", () -> UriComponentsBuilder.fromUriString("/a?b=c").build()),
        same("an HTTP method", HttpMethod.GET),
        looks(
            "a media type",
            () -> MediaType.valueOf("a/b;charset=UTF-8"),
            MediaType::getCharset,
            UTF_8),
        looks("headers", WebTest::headers, h -> h.getFirst("CONTENT-TYPE"), "application/json"),
        looks(
            "read-only headers",
            () -> HttpHeaders.readOnlyHttpHeaders(headers()),
            HttpHeaders::getContentType,
            MediaType.APPLICATION_JSON),
        looks(
            "a model and view",
            () -> new ModelAndView("tea", "id", 1),
            page -> List.of(page.getViewName(), page.getModel()),
            List.of("tea", Map.of("id", 1))));
  }

  @TestFactory
  Stream<DynamicTest> resources() {
    return Stream.of(
        looks(
            "bytes",
            () -> new ByteArrayResource("tea".getBytes(UTF_8)),
            resource -> resource.getContentAsString(UTF_8),
            "tea"),
        looks(
            "on the class path",
            () -> new ClassPathResource("logback-test.xml"),
            resource -> resource.getContentAsString(UTF_8).contains("<configuration>"),
            true),
        looks(
            "a file in an entity",
            () -> ResponseEntity.ok(new FileSystemResource("pom.xml")),
            entity -> entity.getBody().isReadable(),
            true));
  }

  @TestFactory
  Stream<DynamicTest> jsonNodes() {
    return Stream.of(
        equal("an object", () -> Boot.JSON.objectNode().put("a", 1).put("b", "c").putNull("d")),
        equal("an array", () -> Boot.JSON.arrayNode().add(true).add(1.5)),
        equal("a long", () -> Boot.JSON.objectNode().put("id", 1L)),
        looks(
            "a decimal",
            () -> Boot.JSON.objectNode().put("price", new BigDecimal("12345678901234567.89")),
            Object::toString,
            "{\"price\":12345678901234567.89}"),
        looks(
            "binary data",
            () -> Boot.JSON.objectNode().put("data", new byte[] {1}),
            node -> node.get("data").isBinary(),
            true),
        same("the missing node", Boot.JSON.missingNode()));
  }
}
