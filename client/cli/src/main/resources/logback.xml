<configuration>
  <statusListener class="ch.qos.logback.core.status.NopStatusListener"/>
  <!-- Standard output is for results. Control characters are replaced, so that a name stays text. -->
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <pattern>%d{"yyyy-MM-dd'T'HH:mm:ss.SSS'Z'", UTC} %-5level %replace(%msg){'\p{Cc}', '?'}%n</pattern>
    </encoder>
  </appender>
  <logger name="io.netty" level="WARN"/>
  <root level="${EVE_LOG:-INFO}">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
