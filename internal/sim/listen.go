package sim

import (
	"cmp"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"time"
)

// Listen serves each domain on a port of its own, from firstPort up, or on any
// free ones for 0. An empty host is loopback.
func (n *Network) Listen(host string, firstPort int) error {
	host = cmp.Or(host, "127.0.0.1")
	var listeners []net.Listener
	for i, d := range n.domains {
		port := 0
		if firstPort != 0 {
			port = firstPort + i
		}
		listener, err := net.Listen("tcp", net.JoinHostPort(host, strconv.Itoa(port)))
		if err != nil {
			for _, opened := range listeners {
				opened.Close()
			}
			return fmt.Errorf("simulated domain %s: %w", d.spec.Name, err)
		}
		listeners = append(listeners, listener)
	}
	if net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}

	n.lock()
	defer n.unlock()
	for i, d := range n.domains {
		d.host = net.JoinHostPort(host, strconv.Itoa(listeners[i].Addr().(*net.TCPAddr).Port))
		server := &http.Server{Handler: d, ReadHeaderTimeout: time.Minute, IdleTimeout: 2 * time.Minute}
		n.servers = append(n.servers, server)
		n.serving.Go(func() { _ = server.Serve(listeners[i]) })
	}
	return nil
}

// Close stops listening, and drops the calls that hang. The domains can still be inspected.
func (n *Network) Close() {
	n.lock()
	servers := n.servers
	n.servers = nil
	select {
	case <-n.closed:
	default:
		close(n.closed)
	}
	n.unlock()
	for _, server := range servers {
		server.Close()
	}
	n.serving.Wait()
}
