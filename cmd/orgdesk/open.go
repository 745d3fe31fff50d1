package main

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/orgdesk/orgdesk/migrations"
	"github.com/orgdesk/orgdesk/models"
	"github.com/orgdesk/orgdesk/services"
	"github.com/orgdesk/orgdesk/services/database"
	"github.com/orgdesk/orgdesk/services/textfile"
)

func (p *program) dataDir() string { return cmp.Or(p.DataDir, database.DefaultDataDir()) }

// quietLog is for commands other than serve, which say only what goes wrong.
func (p *program) quietLog() *slog.Logger {
	return slog.New(slog.NewTextHandler(p.stderr, &slog.HandlerOptions{Level: slog.LevelWarn}))
}

func (p *program) loadCatalog() (*models.Catalog, error) {
	if p.Catalog == "" {
		return models.BuiltinCatalog(), nil
	}
	file, err := os.ReadFile(p.Catalog)
	if err != nil {
		return nil, fmt.Errorf("read the catalog: %w", err)
	}
	text, err := textfile.Decode(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.Catalog, err)
	}
	catalog, err := models.ParseCatalog(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.Catalog, err)
	}
	return catalog, nil
}

// withDatabase connects, starting the private cluster if need be, and does not migrate.
func (p *program) withDatabase(log *slog.Logger, use func(*database.DB) error) error {
	db, err := database.Open(p.ctx, database.Config{URL: p.DatabaseURL, DataDir: p.dataDir(), Log: log})
	if err != nil {
		return err
	}
	return errors.Join(use(db), db.Close())
}

// openServices migrates, and wires the services with the global flags added to cfg.
func (p *program) openServices(db *database.DB, cfg services.Config) (*services.Services, error) {
	applied, err := migrations.Apply(p.ctx, db.DB.DB)
	if err != nil {
		return nil, err
	}
	if len(applied) > 0 {
		cfg.Log.Info("migrated the database", "migrations", len(applied))
	}
	cfg.DataDir, cfg.SecretKey = p.dataDir(), p.SecretKey
	return services.New(p.ctx, db, cfg)
}

// withServices is how a command other than serve gets at the services. It acts as models.Operator().
func (p *program) withServices(use func(*services.Services) error) error {
	catalog, err := p.loadCatalog()
	if err != nil {
		return err
	}
	log := p.quietLog()
	return p.withDatabase(log, func(db *database.DB) error {
		s, err := p.openServices(db, services.Config{Catalog: catalog, Log: log})
		if err != nil {
			return err
		}
		return use(s)
	})
}

type migrateCommand struct{}

func (migrateCommand) Run(p *program) error {
	if _, err := p.loadCatalog(); err != nil {
		return err
	}
	return p.withDatabase(p.quietLog(), func(db *database.DB) error {
		applied, err := migrations.Apply(p.ctx, db.DB.DB)
		for _, name := range applied {
			fmt.Fprintln(p.stdout, "Applied", name)
		}
		if err == nil {
			fmt.Fprintln(p.stdout, "The database is up to date.")
		}
		return err
	})
}
