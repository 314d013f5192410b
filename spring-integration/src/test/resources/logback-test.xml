<configuration>
  <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
    <encoder>
      <pattern>%level %logger: %message%n</pattern>
    </encoder>
  </appender>
  <!-- Some tests expect a start to fail, and assert on the exception. -->
  <logger name="org.springframework.boot.SpringApplication" level="OFF"/>
  <appender name="warned" class="io.cistern.spring.Warned$Appender"/>
  <logger name="io.cistern" level="WARN" additivity="false">
    <appender-ref ref="warned"/>
  </logger>
  <root level="ERROR">
    <appender-ref ref="console"/>
  </root>
</configuration>
