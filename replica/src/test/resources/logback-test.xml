<configuration>
  <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
    <encoder><pattern>%d{HH:mm:ss.SSS} %-5level [%thread] %msg%n</pattern></encoder>
  </appender>
  <!-- The tests cause faults on purpose. Pass -Deve.log=INFO to watch them. -->
  <root level="${eve.log:-OFF}"><appender-ref ref="console"/></root>
</configuration>
