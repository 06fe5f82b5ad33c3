package eve.contracts.record;

import static eve.contracts.state.Refusal.require;

import eve.contracts.state.Caller;
import eve.contracts.state.Charters;
import eve.contracts.state.Procedure;
import eve.contracts.state.State;
import eve.genesis.Charter;
import eve.verification.Admm;
import eve.wire.AdmmPost;
import eve.wire.AdmmRound;
import eve.wire.AdmmRoundPost;
import eve.wire.AdmmState;
import eve.wire.AdmmView;
import eve.wire.Code;
import eve.wire.FailedStep;
import eve.wire.Notice;
import eve.wire.RoundQuery;
import eve.wire.Verdict;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;

/** The Record contract's run of the paper's method, beside witness. No money follows from it. */
public record AdmmRecord(Charters charters, State state) implements Procedure {

  /** Starts on a window, among the zones that reported. A run on an earlier window ends here. */
  void open(long window, List<Integer> zones) {
    if (isUnderWay()) {
      giveUp();
    }
    state.updateClock(clock -> clock.setAdmmWindow(window));
    publishOrGiveUp(
        () -> {
          AdmmState first = new Admm(charters.at(window()).metering()).open();
          // An empty post is that of a zone without a fit, so nobody waits for a silent zone
          // twice.
          first.getZonesList().stream()
              .filter(zone -> !zones.contains(zone))
              .forEach(zone -> state.admmPost(window, zone).put(AdmmPost.getDefaultInstance()));
          return first;
        });
  }

  public void post(Caller aggregator, AdmmRoundPost post) {
    int zone = charters.latest().zoneOf(aggregator.id());
    AdmmState run = state.admm(window()).get();
    require(
        isUnderWay()
            && post.getWindow() == window()
            && post.getRound() == run.getRound()
            && run.getZonesList().contains(zone),
        Code.WRONG_STAGE,
        "admm round %d of window %d is not open to %s",
        post.getRound(),
        post.getWindow(),
        aggregator.id());
    require(
        post.getPost().getValuesCount()
            <= charters.founding().intervals() * charters.at(window()).overlap().units(zone).length,
        Code.OUT_OF_RANGE,
        "the post has more values than the zone holds");
    require(
        !state.admmPost(window(), zone).exists(),
        Code.ALREADY_DONE,
        "%s has posted in round %d",
        aggregator.id(),
        post.getRound());
    state
        .admmPost(window(), zone)
        .put(AdmmPost.newBuilder().addAllValues(post.getPost().getValuesList()).build());
  }

  public AdmmRound round(RoundQuery query) {
    long window = query.getWindow() == 0 ? window() : query.getWindow();
    int round = query.getWindow() == 0 ? state.admm(window).get().getRound() : query.getRound();
    return state
        .admmView(window, round, charters.latest().zoneOf(query.getAggregator()))
        .find()
        .map(view -> AdmmRound.newBuilder().setWindow(window).setView(view).build())
        .orElse(AdmmRound.getDefaultInstance());
  }

  @Override
  public boolean isUnderWay() {
    return window() != 0;
  }

  @Override
  public int missingPosts() {
    return !isUnderWay()
        ? 0
        : (int)
            state.admm(window()).get().getZonesList().stream()
                .filter(zone -> !state.admmPost(window(), zone).exists())
                .count();
  }

  @Override
  public boolean step() {
    if (!isUnderWay()) {
      return false;
    }
    long window = window();
    AdmmState run = state.admm(window).get();
    SortedMap<Integer, AdmmPost> posts = new TreeMap<>();
    run.getZonesList()
        .forEach(
            zone -> state.admmPost(window, zone).find().ifPresent(post -> posts.put(zone, post)));
    if (posts.size() < run.getZonesCount()
        && state.clock().get().getServedMillis() < state.clock().get().getAdmmTimeoutMillis()) {
      return false;
    }
    posts.keySet().forEach(zone -> state.admmPost(window, zone).delete());
    publishOrGiveUp(() -> new Admm(charters.at(window()).metering()).step(run, posts));
    return true;
  }

  private long window() {
    return state.clock().get().getAdmmWindow();
  }

  private void publishOrGiveUp(Supplier<AdmmState> next) {
    if (!Steps.attempt(state, window(), FailedStep.Kind.ADMM, () -> publish(next.get()))) {
      giveUp();
    }
  }

  private void publish(AdmmState run) {
    long window = window();
    state.admm(window).put(run);
    if (run.hasVerdict()) {
      conclude(run.getVerdict());
      return;
    }
    Admm admm = new Admm(charters.at(window()).metering());
    for (int zone : run.getZonesList()) {
      AdmmView view = admm.viewOf(run, zone);
      state.admmView(window, run.getRound(), zone).put(view);
      state
          .overlay()
          .emit(
              Charter.nameOf(zone),
              Notice.newBuilder()
                  .setAdmmRound(AdmmRound.newBuilder().setWindow(window).setView(view)));
    }
    state.updateClock(clock -> clock.setAdmmTimeoutMillis(state.roundDeadline()));
  }

  private void giveUp() {
    conclude(Admm.timeOut(state.admm(window()).get()).getVerdict());
  }

  private void conclude(Verdict verdict) {
    state.updateWindow(window(), record -> record.setAdmmVerdict(verdict));
    state.updateClock(clock -> clock.clearAdmmWindow());
  }
}
