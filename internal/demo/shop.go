package demo

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"userdesk/internal/connectors"
	"userdesk/internal/core"
	"userdesk/models"
)

// shopNewcomers are customers whom Userdesk does not know until the source first runs.
const shopNewcomers = 25

const shopSchema = `
CREATE TABLE customers (id text PRIMARY KEY, email text NOT NULL, name text NOT NULL, created_at timestamptz NOT NULL, updated_at timestamptz NOT NULL);
CREATE TABLE orders (id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, customer_id text REFERENCES customers,
	placed_at timestamptz NOT NULL, item text NOT NULL, total numeric(8, 2) NOT NULL, ship_to text);
CREATE INDEX ON orders (customer_id);
CREATE TABLE newsletter (email text PRIMARY KEY, subscribed_at timestamptz NOT NULL)`

var shopItems = names("Tote bag, Crossword book, Enamel mug, Wall calendar, Fountain pen, Gift card")

var shopSystems = []models.SystemDefinition{
	{
		Name: "Shop customers", Kind: models.SystemSource, ChangedAt: "updated_at", EveryMinutes: 60,
		Query: "SELECT id, email, name, created_at, updated_at FROM customers",
	},
	{
		Name: "Shop database", Kind: models.SystemTarget,
		Statements: []string{
			"-- Orders stay for the accounts, without the person.\nUPDATE orders SET customer_id = NULL, ship_to = NULL WHERE customer_id = @external_id",
			"DELETE FROM newsletter WHERE email = lower(@email)",
			"DELETE FROM customers WHERE id = @external_id",
		},
		Check: "SELECT 1 FROM customers WHERE id = @external_id",
		AccessQueries: []string{
			"SELECT placed_at, item, total, ship_to FROM orders WHERE customer_id = @external_id ORDER BY placed_at",
			"SELECT email, subscribed_at FROM newsletter WHERE email = lower(@email)",
		},
	},
}

// ConnectShop makes a made-up shop in a second database of the same cluster, whose customers are the first count people and a
// few more, and connects it as a source and a target. Run again, it only brings the shop's URL up to date.
func ConnectShop(ctx context.Context, env *core.Env, systems *connectors.Service, caller models.Caller, people People, count int) error {
	shopURL, err := createShop(ctx, env)
	if err != nil {
		return fmt.Errorf("create the made-up shop: %w", err)
	}
	conn, err := pgx.Connect(ctx, shopURL)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	// The tables are committed last, so a start that was cut short is made again in full.
	return pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
		var fresh bool
		if err := tx.QueryRow(ctx, "SELECT to_regclass('customers') IS NULL").Scan(&fresh); err != nil {
			return err
		}
		if !fresh {
			return moveShop(ctx, systems, caller, shopURL)
		}
		if err := people.fillShop(ctx, tx, count+shopNewcomers); err != nil {
			return fmt.Errorf("fill the made-up shop: %w", err)
		}
		for _, definition := range shopSystems {
			definition.URL = shopURL
			if _, err := systems.Save(ctx, connectors.Author{Caller: caller}, definition); err != nil {
				return err
			}
		}
		return nil
	})
}

// createShop gives the shop a role of its own. With Userdesk's, a query typed into the console would run as the cluster's superuser.
func createShop(ctx context.Context, env *core.Env) (shopURL string, err error) {
	err = env.DB.Pgx(ctx, func(conn *pgx.Conn) error {
		ours := conn.Config()
		name := ours.Database + "_shop"
		host := strings.ReplaceAll(url.QueryEscape(ours.Host), "+", "%20")
		shopURL = "postgres:///" + name + "?host=" + host + "&port=" + strconv.Itoa(int(ours.Port)) + "&user=" + name

		var hasRole, hasDatabase bool
		err := conn.QueryRow(ctx, "SELECT EXISTS (SELECT FROM pg_roles WHERE rolname = $1), EXISTS (SELECT FROM pg_database WHERE datname = $1)",
			name).Scan(&hasRole, &hasDatabase)
		quoted := pgx.Identifier{name}.Sanitize()
		if err == nil && !hasRole {
			_, err = conn.Exec(ctx, "CREATE ROLE "+quoted+" LOGIN")
		}
		if err == nil && !hasDatabase {
			_, err = conn.Exec(ctx, "CREATE DATABASE "+quoted+" OWNER "+quoted+" TEMPLATE template0")
		}
		return err
	})
	return shopURL, err
}

// moveShop follows the cluster's socket, whose path can differ at each start. It keeps what was edited or removed in the console.
func moveShop(ctx context.Context, systems *connectors.Service, caller models.Caller, shopURL string) error {
	connected, err := systems.List(ctx, caller.Workspace)
	if err != nil {
		return err
	}
	for _, system := range connected {
		if !strings.HasSuffix(system.Address, "_shop on a local socket") {
			continue
		}
		system.Definition.URL = shopURL
		if _, err := systems.SaveAs(ctx, connectors.Author{Caller: caller}, system.ID, system.Definition); err != nil {
			return err
		}
	}
	return nil
}

func (p People) fillShop(ctx context.Context, tx pgx.Tx, count int) error {
	if _, err := tx.Exec(ctx, shopSchema); err != nil {
		return err
	}
	var customers, orders, subscribers [][]any
	for n := range count {
		u := p.Person(n)
		if u.ExternalID == "" {
			continue
		}
		customers = append(customers, []any{u.ExternalID, u.Email, u.Name, u.CreatedAt, u.LastSeenAt})
		for i := range int(u.Statistics.Orders) {
			placed, item := u.CreatedAt.Add(u.LastSeenAt.Sub(u.CreatedAt)/time.Duration(i+1)), (n+i)%len(shopItems)
			orders = append(orders, []any{u.ExternalID, placed, shopItems[item], 9.5 + float64(4*item), u.Name + ", " + u.Address.Locality})
		}
		if n%2 == 0 {
			subscribers = append(subscribers, []any{strings.ToLower(u.Email), u.CreatedAt})
		}
	}
	load := func(table, columns string, rows [][]any) error {
		_, err := tx.CopyFrom(ctx, pgx.Identifier{table}, names(columns), pgx.CopyFromRows(rows))
		return err
	}
	return cmp.Or(
		load("customers", "id, email, name, created_at, updated_at", customers),
		load("orders", "customer_id, placed_at, item, total, ship_to", orders),
		load("newsletter", "email, subscribed_at", subscribers))
}
