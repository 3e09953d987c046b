%% What entity_load.cpp does, on distributed Erlang. The node `host` has 1,000 counters behind one
%% registered process, which starts each with its first request. The node `load` reads lines of
%% `entities IN_FLIGHT MILLISECONDS`, and answers each as entity_load.cpp does.
-module(entity_load).
-export([host/0, load/1]).

host() ->
    register(counters, self()),
    io:format("ready~n"),
    dispatch(#{}).

dispatch(Known) ->
    receive
        {add, Key, _, _} = Request when is_map_key(Key, Known) ->
            map_get(Key, Known) ! Request,
            dispatch(Known);
        {add, Key, _, _} = Request ->
            Counter = spawn(fun() -> counter(0) end),
            Counter ! Request,
            dispatch(Known#{Key => Counter})
    end.

counter(Sum) ->
    receive
        {add, _, Amount, Asker} ->
            Asker ! {sum, Sum + Amount},
            counter(Sum + Amount)
    end.

load([Host]) ->
    true = net_kernel:connect_node(Host),
    persistent_term:put(keys, list_to_tuple([integer_to_binary(N) || N <- lists:seq(0, 999)])),
    serve_lines({counters, Host}).

serve_lines(Target) ->
    case io:fread("", "~s ~d ~d") of
        {ok, [_, InFlight, Span]} ->
            measure(Target, InFlight, Span),
            serve_lines(Target);
        _ ->
            halt()
    end.

measure(Target, InFlight, Span) ->
    Began = erlang:monotonic_time(microsecond),
    End = Began + 1000 * Span,
    Askers = [spawn_monitor(fun() -> exit(ask_in_turn(Target, 7 * N, End) - 7 * N) end)
              || N <- lists:seq(0, InFlight - 1)],
    Answers = lists:sum([receive {'DOWN', _, process, _, Count} -> Count end || _ <- Askers]),
    io:format("round ~b 0 ~f~n", [Answers, (erlang:monotonic_time(microsecond) - Began) / 1.0e6]).

%% Returns the turn at which the time was up.
ask_in_turn(Target, Turn, End) ->
    case erlang:monotonic_time(microsecond) < End of
        true ->
            Target ! {add, element(Turn rem 1000 + 1, persistent_term:get(keys)), 1, self()},
            receive {sum, _} -> ask_in_turn(Target, Turn + 1, End) end;
        false ->
            Turn
    end.
