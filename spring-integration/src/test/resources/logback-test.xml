<configuration>
  <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
    <encoder>
      <pattern>%level %logger: %message%n</pattern>
    </encoder>
  </appender>
  <!-- Some tests expect a start to fail, and assert on the exception. -->
  <logger name="org.springframework.boot.SpringApplication" level="OFF"/>
  <!-- Tests read these warnings through java.util.logging, which takes its levels from here. -->
  <logger name="io.cistern" level="WARN" additivity="false"/>
  <root level="ERROR">
    <appender-ref ref="console"/>
  </root>
</configuration>
