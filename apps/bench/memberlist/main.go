// One member of HashiCorp's memberlist at its default LAN settings, for the benchmarks.
// Usage: memberlist_member [-key KEY] IP [SEED]. It prints a line for each notification, and leaves
// on SIGTERM.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/hashicorp/memberlist"
)

// memberlist makes these calls one at a time.
type printer struct{ size int }

func (p *printer) print(list string, node *memberlist.Node, step int) {
	p.size += step
	fmt.Printf("{%q:[{\"address\":%q}],\"size\":%d}\n", list, node.Name, p.size)
}

func (p *printer) NotifyJoin(node *memberlist.Node)  { p.print("joined", node, 1) }
func (p *printer) NotifyLeave(node *memberlist.Node) { p.print("removed", node, -1) }
func (p *printer) NotifyUpdate(*memberlist.Node)     {}

func main() {
	key := flag.String("key", "", "32 characters to encrypt with")
	flag.Parse()
	settings := memberlist.DefaultLANConfig()
	settings.SecretKey = []byte(*key)
	settings.Name, settings.BindAddr = flag.Arg(0), flag.Arg(0)
	settings.Events, settings.LogOutput = &printer{}, io.Discard
	terminated := make(chan os.Signal, 1)
	signal.Notify(terminated, syscall.SIGTERM)
	member, err := memberlist.Create(settings)
	if err != nil {
		log.Fatal(err)
	}
	for seeds := flag.Args()[1:]; len(seeds) > 0; time.Sleep(100 * time.Millisecond) {
		if _, err := member.Join(seeds); err == nil {
			break
		}
	}
	<-terminated
	if err := member.Leave(10 * time.Second); err != nil {
		log.Fatal(err)
	}
}
