export declare function findUser(id: string): Promise<{ id: string; name: string } | undefined>;
