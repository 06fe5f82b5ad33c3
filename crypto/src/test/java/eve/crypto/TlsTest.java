package eve.crypto;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.Test;

class TlsTest {
  private static final Validity YEAR = Validity.starting(Instant.now(), Duration.ofDays(365));
  private final Authority ours = Authority.create("agg1", YEAR);
  private final Identity replica =
      ours.newIdentity(Attributes.of(Role.REPLICA, "r0", "agg1"), YEAR);
  private final Identity admin = ours.newIdentity(Attributes.of(Role.ADMIN, "a", "agg1"), YEAR);
  private final Identity stranger =
      Authority.create("agg1", YEAR).newIdentity(admin.certificate().attributes(), YEAR);

  @Test
  void membersLearnEachOthersCertificates() throws Exception {
    SSLEngine client = tls(admin).clientEngine();
    SSLEngine server = tls(replica).serverEngine();
    assertThat(send(client, server, "hello")).isEqualTo("hello");
    assertThat(server.getSession().getProtocol()).isEqualTo("TLSv1.3");
    assertThat(Tls.peer(server)).isEqualTo(admin.certificate());
    assertThat(Tls.peer(client)).isEqualTo(replica.certificate());
  }

  @Test
  void aClientOfAnotherAuthorityIsTurnedAway() {
    assertThatThrownBy(() -> send(tls(stranger).clientEngine(), tls(replica).serverEngine(), "x"))
        .isInstanceOf(SSLException.class);
  }

  @Test
  void aServerOfAnotherAuthorityIsTurnedAway() {
    assertThatThrownBy(() -> send(tls(admin).clientEngine(), tls(stranger).serverEngine(), "x"))
        .isInstanceOf(SSLException.class);
  }

  private Tls tls(Identity self) {
    return new Tls(self, peer -> peer.isIssuedBy(ours.certificate()));
  }

  private static String send(SSLEngine client, SSLEngine server, String text) throws SSLException {
    ByteBuffer sent = ByteBuffer.wrap(text.getBytes(UTF_8));
    ByteBuffer received = ByteBuffer.allocate(1 << 16);
    ByteBuffer up = ByteBuffer.allocate(1 << 16);
    ByteBuffer down = ByteBuffer.allocate(1 << 16);
    client.beginHandshake();
    server.beginHandshake();
    for (int step = 0; step < 50 && received.position() == 0; step++) {
      client.wrap(sent, up);
      server.unwrap(up.flip(), received);
      up.compact();
      server.wrap(ByteBuffer.allocate(0), down);
      client.unwrap(down.flip(), ByteBuffer.allocate(1 << 16));
      down.compact();
    }
    return new String(received.array(), 0, received.position(), UTF_8);
  }
}
